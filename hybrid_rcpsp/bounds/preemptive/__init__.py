"""Brucker and Knust's preemptive LP with time windows, solved by column generation."""
