"""The row of buttons that chooses which method the premium table uses."""

from functools import partial

from PySide6.QtWidgets import QButtonGroup, QWidget

from cropins_gui.i18n import tr
from cropins_gui.pricing.methods import METHODS, applies
from cropins_gui.result_stages import new_study
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.widgets.forms import button, row, tooltip


class MethodSwitch(QWidget):
    """Offers the methods of a new study always, and any other that is ticked."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.buttons = {
            name: button(str(method.title), partial(session.choose, method=name))
            for name, method in METHODS.items()
        }
        group = QButtonGroup(self)
        for own in self.buttons.values():
            own.setCheckable(True)
            group.addButton(own)
        layout = row(tr("Priced by"), *self.buttons.values())
        layout.setSpacing(4)
        self.setLayout(layout)

    def refresh(self) -> None:
        """Press the button of the method in use, and grey those that priced nothing."""
        session, study = self.session, self.session.study
        results = session.current if session.finished else None
        in_use = study.chosen[0] if session.stale else session.method
        for name, own in self.buttons.items():
            offered = name in (*new_study().methods, *study.chosen)
            failed = results is not None and name in study.chosen and name not in results.methods
            why = tr("This method gives no rate for these data. The messages say why.")
            own.setVisible(offered and applies(name, study.contract))
            own.setEnabled(not failed)
            own.setToolTip(tooltip(why if failed else str(METHODS[name].suits)))
            own.setChecked(name == in_use)
            # The colour of the one in use must not be the only sign of it.
            own.setText(f"{'✓ ' * (name == in_use)}{METHODS[name].title}")
