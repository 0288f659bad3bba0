"""Every task of the compendium. Plain ``nox`` runs the reproduction and writes figures/.

Arguments after ``--`` go to the command that a session runs: ``nox -- --quick 00``.
"""

import nox

nox.options.sessions = ["notebooks"]
nox.options.reuse_venv = "yes"

ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


def install(session: nox.Session, extras: str = "") -> None:
    """Install the checkout at the pinned versions; with ``--no-venv``, use what is installed."""
    if session.venv_backend != "none":
        target = f".[{extras}]" if extras else "."
        session.install("--constraint", "constraints.txt", "--editable", target)


def fetch_examples(session: nox.Session) -> None:
    """Try to download the examples. Whatever needs a missing one is skipped, and says so."""
    session.run("seizurewaves", "fetch", "examples", success_codes=[0, 2])


@nox.session
def notebooks(session: nox.Session) -> None:
    """Execute the primer and the paper's notebooks."""
    install(session)
    session.run("seizurewaves", "run", *session.posargs)


@nox.session
def checks(session: nox.Session) -> None:
    """Execute the nulls, controls and rivals that ask whether the paper could be fooled."""
    install(session)
    session.run("seizurewaves", "run", "checks", *session.posargs)


@nox.session
def companions(session: nox.Session) -> None:
    """Execute the notebooks of the companion papers."""
    install(session, "surfaces")
    session.run("seizurewaves", "run", "companions", *session.posargs)


@nox.session(name="all")
def everything(session: nox.Session) -> None:
    """Execute every notebook."""
    install(session, "surfaces")
    session.run("seizurewaves", "run", "all", *session.posargs)


@nox.session
def lab(session: nox.Session) -> None:
    """Open the notebooks in JupyterLab. Saving one updates both files of its pair."""
    install(session, "formats,surfaces")
    session.run("jupyter", "lab", *session.posargs, env={"JUPYTER_PREFER_ENV_PATH": "1"})


@nox.session
def book(session: nox.Session) -> None:
    """Build the executed notebooks and the manual into build/book."""
    install(session, "book")
    session.run("python", "docs/book.py", *session.posargs)


@nox.session
def course(session: nox.Session) -> None:
    """Write student copies of the notebooks, without solutions, into build/course."""
    install(session)
    session.run("python", "docs/handouts.py", *session.posargs)


@nox.session
def quick(session: nox.Session) -> None:
    """Execute every notebook at reduced size, into build/quick, and test its exercises."""
    install(session, "dev")
    session.run("seizurewaves", "run", "all", "--quick", "--out", "build/quick", *session.posargs)
    session.run("pytest", "tests/test_chapters.py", env={"SEIZUREWAVES_EXECUTED": "build/quick"})


@nox.session
def tests(session: nox.Session) -> None:
    """Run the tests."""
    install(session, "dev")
    fetch_examples(session)
    session.run("pytest", "--numprocesses=2", "--dist=worksteal", *session.posargs, env=ONE_THREAD)


@nox.session
def lint(session: nox.Session) -> None:
    """Check the style of all code, and the types of the package."""
    install(session, "dev")
    session.run("ruff", "check", ".")
    session.run("ruff", "format", "--check", ".")
    session.run("mypy")


@nox.session
def benchmark(session: nox.Session) -> None:
    """Measure speed and memory against baselines; name benchmarks to run only those."""
    install(session, "dev")
    session.run("python", "-m", "tests.benchmarks", *session.posargs, env=ONE_THREAD)
