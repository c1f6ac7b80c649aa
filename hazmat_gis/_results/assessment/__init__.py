"""The traffic of a plan or of given flows, and the risk that it brings.

| to find | look in |
|---|---|
| each loaded drive of a run's plans | drives |
| one material's deaths on each link and at each tank | material_tables |
| a plan's traffic, and the yearly figures of all plans | run_traffic |
| how links become named streets, and their ranking | streets |
| the traffic that passes schools and hospitals | places |
"""
