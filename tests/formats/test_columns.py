import pytest

from commands import run_treeway
from treeway import TreewayError, read_corpus

PAIRS = [('yes , "tea"', "oui ; thé"), ("", ""), ("a b", "x\ry")]


@pytest.fixture
def read(tmp_path):
    def read(*contents, **options):
        files = [tmp_path / f"file{n}" for n in range(len(contents))]
        for file, content in zip(files, contents, strict=True):
            file.write_bytes(content.encode())
        pairs = read_corpus(*files, **options)
        return [(" ".join(source.words), " ".join(target.words)) for source, target in pairs]

    return read


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ('id,fr,en\r\n1,oui ; thé,"yes , ""tea"""\r\n\r\n2,x\ry,"a\nb"\r\n', ("en", "fr")),
        ('\ufeffen;fr\n"yes , ""tea""";"oui ; thé"\n;\na b;x\ry\n', ("en", 2)),
        ('1\tyes , "tea"\toui ; thé\n\n3\ta b\tx\ry', (2, 3)),
        ('en\tfr\tnote\n"yes , ""tea"""\toui ; thé\t\n\t\t\na b\tx\ry\told\n', ("en", "fr")),
        ('1 ||| yes , "tea" ||| oui ; thé\n\n3 ||| a b ||| x\ry\n', (2, 3)),
    ],
)
def test_columns_are_picked_by_number_or_name(read, content, columns):
    assert read(content, columns=columns) == PAIRS


def test_each_side_may_have_its_own_file(read):
    assert read("1\ta b\n2\tc\n", "x,1\ny z,2\n", columns=(2, 1)) == [("a b", "x"), ("c", "y z")]


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        ("1\ta\tx\n", None, "line 1: .* --columns 2,3"),
        ("en,fr\na,x\n", None, "line 1: .* --columns en,fr"),
        ("en,fr\na,x\n", ("en", "de"), "no column named 'de'; its first row has 'en', 'fr'"),
        ("en,en,fr\n", ("en", "fr"), "several columns"),
        ("a,x\n", (0, 1), "no column 0"),
        ("a,x\nb, c,y\n", (1, 2), "line 2: this row has 3 columns"),
        ('a,x\n"b,y\nc,z\n', (1, 2), "line 2: this is not CSV"),
        ("a,x\n", (1,), "columns takes two"),
        ("1\ta\t_\tX\t_\t_\t0\troot\t_\t_\n", (2, 2), "is CoNLL-U"),
    ],
)
def test_what_does_not_fit_is_refused(read, content, columns, message):
    with pytest.raises(TreewayError, match=message):
        read(content, columns=columns)


@pytest.mark.parametrize(
    ("contents", "said"),
    [
        (["s1\ta\ns2\tb\ns3\tc\n"], "starts each line with an id"),
        (["id,en\n1,a\n2,b\n", "fr\nx\ny\n"], "starts each line with an id"),
        (["English\tFrench\na b\tx y\nc d\tz\n"], "--columns English,French"),
        (["tea\tthé\ncat\tchat\n1\tun\n"], None),
        (["1,5 l\n2,5 l\n3,5 l\n", "1 , x\n2 , y\n3 , z\n"], None),
    ],
)
def test_ids_and_headers_are_noticed(read, contents, said, caplog):
    read(*contents)
    assert said in caplog.text if said else not caplog.text


def test_the_commands_take_columns(tmp_path):
    (tmp_path / "csv").write_text("id,en,fr\n1,green tea,thé vert\n2,tea,thé\n", "utf-8")

    def run(command, **more):
        return run_treeway(tmp_path, *command.split(), "--jobs", "1", status=0, **more).stdout

    run("align csv --columns en,fr --aligner hmm -o links")
    assert "tea ||| thé |||" in run("extract csv csv links --columns en,fr --extractor phrase")
    run("train csv --columns en,fr --dev csv csv --links links --without network -o model")
    assert run("translate model", input="tea\n") == "thé\n"
