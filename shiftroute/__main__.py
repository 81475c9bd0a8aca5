from shiftroute.cli.main import main

main()
