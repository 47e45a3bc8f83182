"""The options of the commands that write a document."""

from pathlib import Path
from typing import Annotated

import typer

OutOption = Annotated[
    Path, typer.Option("--out", metavar="FILE", help="The document to write, as .html or .docx.")
]
ReportOption = Annotated[
    Path | None,
    typer.Option("--report", metavar="FILE", help="Write a report to sign, as .html or .docx."),
]
DetailsOption = Annotated[
    Path | None,
    typer.Option(
        "--details", metavar="FILE", help="A TOML file with the document's [product] and [report]."
    ),
]
