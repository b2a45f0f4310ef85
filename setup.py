"""Only what setup.cfg cannot say: every subpackage, plus the top-level mod/ folder as aplysia_models/mod."""

from setuptools import find_packages, setup

setup(packages=[*find_packages(include=["aplysia_models*"]), "aplysia_models.mod"])
