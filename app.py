"""The dashboard's entry point: streamlit run app.py"""

from netdesign.dashboard.router import route

route()
