from cspbench.cli import main

main()
