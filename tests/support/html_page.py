"""Reading the report as a browser would."""

from html.parser import HTMLParser


class Page(HTMLParser):
    """The tags, the links and the visible text of an HTML page."""

    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.text += data
