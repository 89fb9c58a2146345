"""Keep the site self-contained, and give it launch buttons where the repository is known."""

import os


def _add_repository_buttons(app, config) -> None:
    """Take the repository from the variables that GitHub Actions sets."""
    server, repository = os.environ.get("GITHUB_SERVER_URL"), os.environ.get("GITHUB_REPOSITORY")
    options = config.html_theme_options
    options["repository_url"] = ""
    if server and repository:
        options["repository_url"] = f"{server}/{repository}"
        options["repository_branch"] = os.environ.get("GITHUB_SHA", "main")
        options["use_repository_button"] = True
        options["launch_buttons"] = {
            "binderhub_url": "https://mybinder.org",
            "notebook_interface": "jupyterlab",
        }
    else:
        options["launch_buttons"] = {}


def _drop_thebe(app, pagename, templatename, context, doctree) -> None:
    """Jupyter Book always loads Thebe's scripts, which throw an error when it is not in use."""

    def wanted(script) -> bool:
        return "thebe" not in f"{script.filename} {script.attributes.get('body', '')}".lower()

    context["script_files"] = list(filter(wanted, context.get("script_files", [])))


def setup(app):
    app.connect("config-inited", _add_repository_buttons, priority=100)
    app.connect("html-page-context", _drop_thebe, priority=900)
