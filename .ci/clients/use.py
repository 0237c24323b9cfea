"""The generated Python client against a live service."""

import json
import os

import swagger_client as api
from swagger_client.rest import ApiException

configuration = api.Configuration()
configuration.host = os.environ["SERVICE_URL"]
client = api.ApiClient(configuration, "Authorization", "Bearer " + os.environ["API_KEY"])
rtc = api.RtcApi(client)

task_set = api.RtcRequest(
    tasks=[api.RtcTask(wcet=0.5, period=10**30), api.RtcTask(wcet=2**53 + 1, period=10**30, blocking="0.5")]
)
solved = rtc.solve_rtc(task_set)
assert [task.response_time for task in solved.tasks] == [0.5, str(2**53 + 2)], solved

mixing = api.MixingSetApi(client).solve_mixing_set(
    api.MixingSetRequest(capacities=[0.4, 0.8], rhs=[0.7, 0.7], weights=[0.2, 0.4])
)
assert (mixing.objective, mixing.x) == (0.7, [0, 0]), mixing

brick = api.Brick(a=[[0.5]], rhs=[2**53 + 1], sense=["ge"], objective=[1], upper=["inf"])
block = api.FourBlockApi(client).solve_four_block(api.FourBlockRequest(bricks=[brick]))
assert (block.objective, block.exact) == (str(2**54 + 2), True), block

system = api.SystemApi(client)
chained = api.SystemRequest(
    resources=[api.SystemResource(name="cpu")],
    tasks=[
        api.SystemTask(name="read", resource="cpu", wcet=1, period=10),
        api.SystemTask(name="act", resource="cpu", wcet=2, after="read"),
    ],
    chains=[api.SystemChain(tasks=["read", "act"])],
)
assert system.solve_system(chained).chains[0].latency == 3
assert "Every deadline is met" in system.draw_system_overview(chained)
assert "Every deadline is met" in rtc.draw_rtc_overview(task_set)

to_place = api.PlacementRequest(tasks=[api.PlacementTask(wcet=3, period=4), api.PlacementTask(wcet=3, period=5)])
placed = api.PlacementApi(client).solve_placement(to_place)
assert (placed.verdict, placed.processors_used) == ("schedulable", 2), placed
assert system.solve_system(placed.system).verdict == "schedulable"

slot = api.RtcTask(wcet=3, period=10, deadline=4, offset=0)
handler = api.RtcTask(wcet=1, period=20, interrupt=True)
spread = rtc.solve_rtc(api.RtcRequest(tasks=[slot, slot, handler], offsets="chosen"))
assert (spread.verdict, spread.tasks[2].rank, spread.tasks[2].exact) == ("schedulable", 1, True), spread
assert 'width="390"' in rtc.draw_timeline(task_set, width=390)

locking_tasks = [
    api.RtcTask(name=name, wcet=wcet, period=50, locks={"spi": 1})
    for name, wcet in [("control", 2), ("display", 2), ("log", 3)]
]
unresolved = rtc.solve_rtc(api.RtcRequest(tasks=locking_tasks))
(warning,) = unresolved.warnings
assert (unresolved.verdict, warning.unresolved, warning.option) == ("unknown", True, "locking"), unresolved
assert unresolved.tasks[0].assumptions == ["locking-assumed"], unresolved
assert rtc.solve_rtc(api.RtcRequest(tasks=locking_tasks, locking="ceiling")).verdict == "schedulable"
assert rtc.solve_rtc(api.RtcRequest(tasks=locking_tasks, strict=False)).verdict == "schedulable"

fraction = api.Brick(a=[[2]], rhs=[3], sense=["ge"], objective=[1], continuous=[True])
assert api.FourBlockApi(client).solve_four_block(api.FourBlockRequest(bricks=[fraction])).objective == 1.5

try:
    rtc.solve_rtc(api.RtcRequest(tasks=[api.RtcTask(name="t1", wcet=1, period=0)]))
    raise AssertionError("a period of 0 was accepted")
except ApiException as error:
    problem = json.loads(error.body)
    assert (problem["errors"][0]["pointer"], problem["tasks"]) == ("/tasks/0/period", ["t1"]), error

batch = api.RtcBatchRequest(requests=[task_set, api.RtcRequest(tasks=[])])
job = rtc.submit_rtc_job(batch, idempotency_key="python")
assert rtc.submit_rtc_job(batch, idempotency_key="python").id == job.id
assert rtc.get_rtc_job(job.id, wait_ms=30_000).state == "completed"
page = rtc.get_rtc_job_results(job.id)
assert page.total == 2, page
first, second = page.results
assert (first.result, second.error.code) == (solved, "invalid-request"), (first, second)
assert rtc.free_rtc_job(job.id).state == "completed"
print("The Python client works.")
