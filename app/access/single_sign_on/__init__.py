"""The council's staff sign in at its own OpenID Connect provider."""
