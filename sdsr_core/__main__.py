from sdsr_core.cli import main

raise SystemExit(main())
