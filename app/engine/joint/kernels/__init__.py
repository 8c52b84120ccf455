"""The joint search's compiled loops. They may call each other, since they are cached together."""
