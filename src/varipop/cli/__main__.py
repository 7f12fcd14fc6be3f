from varipop.cli import main

main()
