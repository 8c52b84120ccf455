"""What the engines and the studies share: compiling with Numba, running CBC, and a time limit."""
