"""The settings of this course. nbgrader reads them when it is run in this folder."""

import os
import sysconfig
import warnings
from pathlib import Path

from nbgrader.converters import Autograde, GenerateAssignment
from nbgrader.preprocessors import Execute
from sqlalchemy.exc import SAWarning

from survlab.teaching.assignments.drawing import DrawData
from survlab.teaching.assignments.export import Export
from survlab.teaching.assignments.marking import Mark

c = get_config()  # noqa: F821 - nbgrader supplies it

# nbgrader calls other programs of its environment by name, even if that is not activated.
os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
# Its database code gives warnings that a lecturer cannot act on, and that would bury ours.
warnings.filterwarnings("ignore", category=SAWarning)

c.CourseDirectory.course_id = "survival"
c.CourseDirectory.root = str(Path(__file__).resolve().parent)
c.ClearSolutions.code_stub = {"python": "# Your code here"}
c.ClearSolutions.text_stub = "*Your answer: double-click this cell, and write here.*"
c.KernelManager.transport_encryption = "auto"

# In seconds. A right answer needs a few, but may take many times that on a busy machine.
c.Execute.timeout = 600  # for each cell
c.Execute.startup_timeout = 600
c.Execute.iopub_timeout = 600

# Each student's own data, marking against the keys, and the export's column of warnings.
c.GenerateAssignment.preprocessors = [DrawData, *GenerateAssignment.preprocessors.default()]
c.Autograde.autograde_preprocessors = [
    Mark if step is Execute else step for step in Autograde.autograde_preprocessors.default()
]
c.ExportApp.plugin_class = Export
