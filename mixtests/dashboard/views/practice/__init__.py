"""The practice page: rounds for a student, and exercises for a teacher."""
