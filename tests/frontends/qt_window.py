"""A Qt window with three fields. It answers each line of input with its state, as JSON.

The system's Python runs this file, since the input method's plug-in is built for the system's Qt.
"""

import json
import os

from PyQt5.QtCore import QSocketNotifier
from PyQt5.QtWidgets import QApplication, QHBoxLayout, QLineEdit, QWidget


class Field(QLineEdit):
    preedit = ""

    def inputMethodEvent(self, event):
        self.preedit = event.preeditString()
        super().inputMethodEvent(event)

    def state(self):
        centre = self.mapToGlobal(self.rect().center())
        return {
            "text": self.text(),
            "preedit": self.preedit,
            "focused": self.hasFocus(),
            "centre": [centre.x(), centre.y()],
        }


def answer():
    request = os.read(0, 100).strip()
    if request == b"reset":
        application.inputMethod().reset()
    elif request == b"clear":
        for field in fields.values():
            field.clear()
    elif not request:
        application.quit()
        return
    print(json.dumps({name: field.state() for name, field in fields.items()}), flush=True)


application = QApplication([])
window = QWidget()
# In one row, since a list of candidates opens under its field and would take a click there.
layout = QHBoxLayout(window)
fields = {name: Field() for name in ("first", "second", "password")}
fields["password"].setEchoMode(QLineEdit.Password)
for field in fields.values():
    layout.addWidget(field)
window.show()
window.activateWindow()
requests = QSocketNotifier(0, QSocketNotifier.Read)
requests.activated.connect(answer)
application.exec()
