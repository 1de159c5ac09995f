from heurdsl.cli import main

main()
