from aplysia_models.cli import main

main()
