"""The Curb Data Specification 1.1: Curbs, Events and Metrics."""
