"""Only what setup.cfg cannot say: every subpackage, and the top-level mod/ and notebooks/ inside the package."""

from setuptools import find_packages, setup

setup(packages=[*find_packages(include=["aplysia_models*"]), "aplysia_models.mod", "aplysia_models.notebooks"])
