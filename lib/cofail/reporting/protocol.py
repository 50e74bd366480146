"""How a running notebook and the pipeline speak to each other."""

# Names the folder for a notebook's files. Without it, as in JupyterLab, nothing is written.
OUTPUT_VARIABLE = "COFAIL_OUTPUT"
# Names the folder in which those files will be published, for the record's relative paths.
HOME_VARIABLE = "COFAIL_HOME"
# Starts a line of progress, which the pipeline shows and keeps out of the saved notebook.
PROGRESS_MARK = "\rprogress: "
# Set for the results that the repository holds, which must not change with the code alone.
COMMITTED_VARIABLE = "COFAIL_COMMITTED"
