"""The waiting list, which gets freed time before anyone else can book it."""
