from inkrec.cli import main

main()
