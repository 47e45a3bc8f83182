"""`durarig monitor`."""

from typing import Annotated

import typer

from rig.i18n import Language


def add_to(app: typer.Typer) -> None:
    app.command()(monitor)


def monitor(
    mqtt: Annotated[
        str, typer.Option(metavar="URL", help="The rigs' broker: mqtt://HOST:PORT or mqtts://...")
    ],
    serve: Annotated[
        str, typer.Option(metavar="PORT", help="Where to serve the page: PORT or HOST:PORT.")
    ] = "8080",
    lang: Annotated[Language, typer.Option(help="The language of alerts.")] = "zh",
) -> None:
    """Show every rig on an MQTT broker, and alert on one that dies.

    Alerts go to the addresses in the environment variable DURARIG_ALERTS.
    """
    from rig.live.crew import wait_for_interrupt
    from rig.live.monitor.app import monitoring

    with monitoring(mqtt, serve, lang):
        wait_for_interrupt()
