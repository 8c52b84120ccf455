"""The fault drill: clients work while real processes are killed, and the result is held to their record."""
