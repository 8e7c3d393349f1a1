"""What a course looks at: traces, the chart as a table, and parsing without a chart."""
