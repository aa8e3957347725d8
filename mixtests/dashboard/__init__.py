"""Widgets, session state and progress. With `pages/`, the only code that imports Streamlit."""
