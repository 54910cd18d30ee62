"""Giving a crane plan its vehicles. The cranes keep their lifts and their order, and wait where they must."""
