"""The class game: challenges, their scores, and a server for a teacher and many teams."""
