"""What a person sees: the map widget, charts, tables, videos and other exports."""
