"""Samples whose truth is known and hidden: lineups, rounds of practice, and exercises with a key."""
