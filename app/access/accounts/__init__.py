"""People who sign in to the pages, and carriers that apply."""
