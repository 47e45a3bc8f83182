"""Plans, MTBF bounds and grades as results to print, to give as JSON or to put in a document."""
