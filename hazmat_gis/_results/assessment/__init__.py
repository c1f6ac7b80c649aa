"""The traffic of a plan or of given flows, and the risk that it brings.

| to find | look in |
|---|---|
| each loaded drive of a run's plans | drives |
| one material's deaths on each link and at each tank | material_tables |
| a plan's traffic, and the yearly figures of all plans | run_traffic |
| how links become named streets, and their ranking | streets |
| the traffic that passes schools and hospitals | places |
| what is assessed: a plan, or flows that were counted | subject, given_flows |
| curves, contours and guide lines | assessment |
| the findings in words, and the folder | summary, folder |
| the warnings about the population data | doubts |
| where the two measures disagree, and whether a ranking survives | disagreement, sensitivity |
"""
