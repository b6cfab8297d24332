from hil_rigs.cli import main

main()
