from wallcast.cli import main

main()
