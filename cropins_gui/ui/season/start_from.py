"""Asking which season to start from the open one, and starting it."""

from datetime import date
from pathlib import Path

from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.messages import info
from cropins_gui.policies.programme import Programme, presets
from cropins_gui.policies.renewal import file_name, following, start_from
from cropins_gui.policies.season import Season
from cropins_gui.reporting.season import screens
from cropins_gui.sheets.crops import same_crop
from cropins_gui.storage.season.folder import find_season
from cropins_gui.ui.documents.season import SeasonDocument
from cropins_gui.ui.season.form import Form
from cropins_gui.ui.season.opening import open_season
from cropins_gui.ui.widgets.forms import Choice, row


class StartFromForm(Form):
    """Offers the season after the open one. Its year, crop season or cover can be changed."""

    def __init__(self, document: SeasonDocument, crop_season: str = "") -> None:
        earlier = document.season
        sentence = tr(
            "The farmers and plots of {season} go into a new file, as not yet renewed. Rates, "
            "policy numbers, dates, relief and results stay behind.",
            season=file_name(earlier),
        )
        super().__init__(document.window, tr("Start a season from this one…"), sentence)
        self.document = document
        year, next_crop_season = (earlier.year, crop_season) if crop_season else following(earlier)
        own = earlier.programme
        others = (p for p in presets().values() if p.name != own.name)
        programmes = [own, *(p for p in others if same_crop(p.crop, earlier.crop))]
        titles = {each: each.title or tr("Choose a programme") for each in programmes}
        self.programme = Choice[Programme](titles, self._choose_programme)
        years = screens.year_choices(Season(year=year), date.today().year)
        self.year = Choice[int | None](years, lambda _: None)
        self.year.set_value(year)
        names = {name: name for name in screens.crop_season_choices(earlier) if name}
        self.crop_season = Choice(names, lambda _: None)
        self.crop_season.set_value(next_crop_season)
        when = (tr("Crop season"), self.crop_season) if names else ()
        fields = row(tr("Programme"), self.programme), row(tr("Policy year"), self.year, *when)
        self.ask(fields, {tr("Start it"): self._start})

    def _choose_programme(self, programme: Programme) -> None:
        """Offer the same period, since another cover is usually bought beside the first."""
        earlier = self.document.season
        same = programme == earlier.programme
        year, crop_season = following(earlier) if same else (earlier.year, earlier.crop_season)
        self.year.set_value(year)
        self.crop_season.set_value(crop_season)

    def _start(self) -> None:
        document, earlier, path = self.document, self.document.season, self.document.path
        crop_season = self.crop_season.value if self.crop_season.count() else ""
        wanted = self.year.value, crop_season, self.programme.value

        def prepare(job: Job) -> Season | Path:
            season = start_from(earlier, *wanted)
            return (find_season(path.parent, season, job) if path else None) or season

        def go_on(found: Season | Path) -> None:
            if isinstance(found, Season):
                document.start_new(found, "terms")
                return
            told = info(
                "season-already-started",
                "That season was started before, so {file} was opened and no other was made.",
                file=found.name,
            )
            open_season(document, found, then=lambda: document.notify(told))

        document.queue.add(tr("Working…"), prepare, go_on)
