"""The grid of rounds: its rows, how they are pasted, copied and read, and how they are sent."""
