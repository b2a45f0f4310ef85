from aplysia_models.papers.baxter2007.circuit import build
