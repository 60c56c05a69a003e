"""Results as maps, charts, tables and sentences. Nothing here knows where they will be shown."""
