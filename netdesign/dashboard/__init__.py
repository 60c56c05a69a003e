"""The pieces that the pages are made of. No other package imports Streamlit."""
