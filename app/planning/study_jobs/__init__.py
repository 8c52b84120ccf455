"""Planning studies that the council runs on the service, on a queue of their own."""
