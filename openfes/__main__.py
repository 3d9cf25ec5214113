from openfes.app.cli.main import main

main()
