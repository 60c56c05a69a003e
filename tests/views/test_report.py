import re

from netdesign import design_tolls, read_network
from netdesign.studies.task import Task
from netdesign.views.report import report
from netdesign.views.stories.tolls import toll_story


def test_a_report_has_every_part_and_keeps_names_as_text():
    name = "</script><img src=x>"
    network = read_network("nine-node").replace(name=name).with_links(name=name)
    network = network.replace(zones=network.zones.build([name, *"234"], [[0], [1], [2], [3]]))
    task = Task(design_tolls, network, {"links": ["3", "7"]})
    story = toll_story(task.solve())
    body = report(story, task).decode().split("</head>")[-1]
    for part in (
        story.question,
        story.headline,
        story.guarantee,
        "Value of time",
        "--links",
    ):
        assert part in body
    assert "--links &quot;3,7&quot;" in body
    assert body.count("<svg") == len(story.maps) and "Plotly.newPlot" in body
    assert "<img" not in body and not re.search(r'(src|href)="', body)
