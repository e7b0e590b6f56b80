from condsim.cli import main

main()
