"""Plans as planners keep them: calendars, outlines and dates around a Project."""
