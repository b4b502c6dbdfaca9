from functools import cache

from lxml import etree

from tests.pages import SHARED


@cache
def schema(name):
    class Local(etree.Resolver):
        def resolve(self, url, _, context):
            return self.resolve_filename(str(SHARED / "formats/xsd" / url.rpartition("/")[2]), context)

    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(Local())
    return etree.XMLSchema(etree.parse(SHARED / "formats/xsd" / name, parser))
