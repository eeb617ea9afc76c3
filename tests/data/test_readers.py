"""The readers, on small files with the quirks that each format is documented to have."""

import bz2
import gzip
import pickle
from pathlib import Path

import pytest

from s3mor.data import available, load, readers
from s3mor.data.loading import read

SAMPLES = Path(__file__).parents[3] / "shared" / "data" / "samples"


@pytest.fixture
def put(tmp_path, monkeypatch):
    monkeypatch.setenv("S3MOR_DATA", str(tmp_path))
    monkeypatch.setattr(readers, "CHUNK", 3)

    def put(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())

    return put


def topics(name):
    assert name in available()
    dataset = load(name)
    assert len(dataset.stream(0, 1)) == len(dataset)
    return {
        item: {dataset.topic_names[c] for c in row.nonzero()[0]}
        for item, row in zip(dataset.ids, dataset.topics.toarray(), strict=True)
    }


def ratings(name):
    found = read(name)
    columns = found.ratings.users, found.ratings.items, found.ratings.values
    return {(user, found.ids[item]): value for user, item, value in zip(*columns, strict=True)}


def test_anime(put):
    put(
        "anime/anime.csv",
        'anime_id,name,genre\r\n9,"A, B","Sci-Fi, Drama, Drama"\r\n4,Ç,\r\n7,D,Drama\r\n',
    )
    put("anime/rating.csv", "user_id,anime_id,rating\n5,9,-1\n5,4,8\n6,9,10\n6,1234,3\n8,7,-1\n")
    assert topics("anime") == {4: set(), 7: {"Drama"}, 9: {"Drama", "Sci-Fi"}}
    assert ratings("anime") == {(0, 4): 8, (1, 9): 10}


def test_anime_sample(put):
    put("anime-sample/anime_info.dat", "anime_ids\tname\tgenre\n2\tA\tMagic, Drama\n1\tB\t\n")
    put("anime-sample/anime_ratings.dat", "User_ID\tAnime_ID\tFeedback\n1\t2\t8\n1\t1\t5\n")
    assert topics("anime-sample") == {1: set(), 2: {"Drama", "Magic"}}
    assert {item.id: item.p for item in load("anime-sample").stream(0, 1)} == {1: 0, 2: 0.5}


def test_the_order_of_reuters_lines_and_topics_changes_nothing(put):
    put("reuters21578/cats.txt", "test/2 oil gas\n\ntraining/1 corn\n")
    assert topics("reuters") == {"test/2": {"gas", "oil"}, "training/1": {"corn"}}
    first = pickle.dumps(read("reuters"))
    put("reuters21578/cats.txt", "training/1 corn\r\ntest/2 gas oil\r\n")
    assert pickle.dumps(read("reuters")) == first


ARFF = (
    "% a comment\n@relation r\n@attribute word {0,1}\n@ATTRIBUTE TAG_m\\'usica {0,1}\n"
    "@attribute TAG_web {0,1}\n@data\n{0 1,1 1,2 1}\n{}\n{0 1, 1 0, 2 1}\n"
)


def test_delicious(put):
    put("delicious/delicious.arff", ARFF)
    assert topics("delicious") == {0: {"m'usica", "web"}, 1: set(), 2: {"web"}}


def test_ask_ubuntu_is_in_the_order_of_time(put):
    parts = {
        "nverts": "2\n1\n1\n",
        "simplices": "1\n3\n2\n1\n",
        "times": "48942985907\n7\n48942985907\n",
        "node-labels": "1 wifi\n2 10.10\n3 null\n4 unused\n",
    }
    for part, text in parts.items():
        put(f"ask-ubuntu/tags-ask-ubuntu-{part}.txt", text)
    assert topics("ask-ubuntu") == {0: {"10.10"}, 1: {"wifi", "null"}, 2: {"wifi"}}
    put("ask-ubuntu/tags-ask-ubuntu-simplices.txt", "1\n3\n2\n")
    with pytest.raises(ValueError, match="ask-ubuntu could not be read.*disagree"):
        read("ask-ubuntu")


MATH = {
    "nverts": "2\n1\n",
    "simplices": "1\n3\n2\n",
    "times": "9\n7\n",
    "node-labels": "1 limits\n2 nan\n3 algebra\n",
}


def put_math(put, parts):
    for part, text in parts.items():
        packed = text if isinstance(text, bytes) else gzip.compress(text.encode())
        put(f"tags-math-sx/tags-math-sx-{part}.txt.gz", packed)


def test_math_stack_exchange_is_gzipped(put):
    put_math(put, MATH)
    assert topics("math-stack-exchange") == {0: {"nan"}, 1: {"limits", "algebra"}}


@pytest.mark.parametrize(
    ("part", "text", "message"),
    [
        ("times", b"<html>", "times.txt.gz.*Not a gzipped file"),
        ("times", gzip.compress(b"9\n7\n", mtime=0)[:-9], "times.txt.gz.*ended before"),
        ("times", "9\n", "disagree"),
        ("nverts", "4\n-1\n", "disagree"),
        ("nverts", "2,1\n1,1\n", "every line of tags-math-sx-nverts.txt.gz must be <number>"),
        ("simplices", "", "every line of tags-math-sx-simplices.txt.gz must be <number>"),
        ("node-labels", "1 limits\n3 algebra\n", "no name for the tag 2"),
    ],
)
def test_a_damaged_file_of_questions_is_named_with_its_remedy(put, part, text, message):
    put_math(put, MATH | {part: text})
    with pytest.raises(ValueError, match=f": .*{message}.*\nRun `s3mor fetch math-stack-exchange`"):
        load("math-stack-exchange")


CAPTIONS = "kuairec/kuairec_caption_category.csv", "video_id,caption,second_level_category_id,x\n"


def test_kuairecs_catalogue_keeps_the_categories_of_five_videos_despite_bare_crs(put):
    categories = [7] * 5 + [8] * 4 + [-124] * 5 + [9] * 6
    lines = [f"{video},one\rtwo,{category},x\n" for video, category in enumerate(categories)]
    put(CAPTIONS[0], CAPTIONS[1] + "".join(lines))
    assert topics("kuairec-catalogue") == {v: {c} for v, c in enumerate(categories) if c in (7, 9)}
    p = [load("kuairec-catalogue").stream(user, 1).p for user in range(20)]
    assert 0.49 < max(map(max, p)) <= 0.5 and 0 <= min(map(min, p)) < 0.01


@pytest.mark.parametrize("line", ["1,my,secret,x", "my secret,,7,x", "1,secret"])
def test_a_damaged_catalogue_quotes_no_caption(put, line):
    put(CAPTIONS[0], f"{CAPTIONS[1]}0,fine,7,x\n{line}\n")
    with pytest.raises(ValueError, match="row 2 has no whole number") as error:
        load("kuairec-catalogue")
    assert "secret" not in str(error.value)


@pytest.fixture
def captions(put):
    """Videos 0 to 4 are in category 7, and 5 to 9 in category 8. Video 10 is alone in its own."""
    put(CAPTIONS[0], CAPTIONS[1] + "".join(f"{v},text,{7 + v // 5},x\n" for v in range(11)))


def test_kuairecs_sample_keeps_the_watched_videos_of_the_catalogue(put, captions):
    put("kuairec/random.txt", "3,0,0.5\n3,5,570.2\n4,5,1\n3,0,1.5\n4,10,2\n9,99,2\n")
    assert topics("kuairec-sample") == {0: {7}, 5: {8}}
    assert ratings("kuairec-sample") == {(0, 0): 1, (0, 5): 5, (1, 5): 1}
    assert [vectors.shape for vectors in load("kuairec-sample").factors] == [(2, 15), (2, 15)]
    assert sorted(load("kuairec-sample").stream(0, 1).p) == [0, 0.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("user,video,ratio\n3,0,1\n", "must be <user>,<item>,<rating>"),
        ("3,0,1\n3,5", "must be <user>,<item>,<rating>"),
        ("3,0,0,5\n3,5,1,5\n", "must be <user>,<item>,<rating>"),
        ("3,0,-1\n", "negative"),
        ("3,99,1\n", "no rating of a listed item"),
    ],
)
def test_a_damaged_sample_is_refused(put, captions, text, message):
    put("kuairec/random.txt", text)
    with pytest.raises(ValueError, match=f"kuairec-sample could not be read.*{message}"):
        load("kuairec-sample")


def test_the_papers_kuairec_unites_the_official_tables(put, captions):
    header = "user_id,video_id,play_duration,time,watch_ratio\n"
    put("kuairec/big_matrix.csv", header + "3,0,1,,0.5\n3,5,1,x,570.2\n3,0,1,x,1.5\n4,10,1,x,1\n")
    assert ratings("kuairec-paper") == {(0, 0): 1, (0, 5): 5}
    put("kuairec/small_matrix.csv", header + "4,6,1,x,2\n")
    assert topics("kuairec-paper") == {0: {7}, 5: {8}, 6: {8}}
    assert ratings("kuairec-paper") == {(0, 0): 1, (0, 5): 5, (1, 6): 2}
    assert load("kuairec-paper").factors[1].shape == (3, 15)


def test_kuairec_caps_the_ratio_and_averages_repeats(put):
    put("kuairec/item_categories.csv", 'video_id,feat\n0,[8]\n1,"[27, 9]"\n')
    put(
        "kuairec/big_matrix.csv",
        "user_id,video_id,time,watch_ratio\n3,0,,0.5\n3,1,x,570.2\n4,1,x,1\n3,0,x,1.5\n4,0,x,\n",
    )
    assert topics("kuairec") == {0: {8}, 1: {9, 27}}
    assert ratings("kuairec") == {(0, 0): 1, (0, 1): 5, (1, 1): 1}


def review(user, beer):
    return repr(
        {
            "beer/beerId": str(beer),
            "beer/style": "K&#246;lsch" if beer % 2 else "Stout",
            "review/overall": "4.5",
            "review/profileName": user,
            "review/text": 'it\'s "fine"',
        }
    )


def test_beer_drops_rare_beers_and_reviewers_and_keeps_no_name(put):
    lines = [review(f"secret{user}", beer) for user in range(10) for beer in range(10)]
    lines += [review(f"secret{user}", 99) for user in range(9)]
    lines += [review("secret-rare", beer) for beer in range(9)] + ["{}", "", review("", 1)]
    put("beer/beeradvocate.json.gz", gzip.compress("\n".join(lines).encode()))
    assert topics("beer") == {beer: {"Kölsch" if beer % 2 else "Stout"} for beer in range(10)}
    assert ratings("beer") == {(user, beer): 4.5 for user in range(10) for beer in range(10)}
    assert b"secret" not in pickle.dumps((load("beer"), read("beer")))


def test_a_bad_review_is_not_quoted(put):
    put("beer/beeradvocate.json.gz", gzip.compress(("{}\n" + review("secret", 1)[:-3]).encode()))
    with pytest.raises(ValueError, match="line 2 is not a review") as caught:
        load("beer")
    assert "secret" not in str(caught.value)


@pytest.fixture
def yahoo(put, monkeypatch):
    """User u gives the rating u + 1 to 20 songs, over two files. User 4 rates only 19."""
    monkeypatch.setattr(readers, "CHUNK", 15)
    genres = "0\t0\t1\tUnknown\n1\t1\t1\tRock\n2\t1\t2\tMétal\n3\t2\t3\tDoom\n"
    put("yahoo/genre-hierarchy.txt", genres.encode("latin-1"))
    put("yahoo/song-attributes.txt", "".join(f"{s}\t7\t7\t{s % 4}\n" for s in range(20)))
    lines = [f"{user}\t{song}\t{user + 1}\n" for user in range(5) for song in range(20)][:-1]
    put("yahoo/train_0.txt", "".join(lines[:50]))
    put("yahoo/train-1.txt", "".join(lines[50:]))


def test_yahoo(yahoo):
    assert topics("yahoo") == {s: set(range(1, s % 4 + 1)) for s in range(20)}
    assert ratings("yahoo") == {(user, song): user + 1 for user in range(4) for song in range(20)}


def test_yahoos_test_ratings_count_towards_the_twenty(yahoo, put):
    put("yahoo/song-attributes.txt", "".join(f"{s}\t7\t7\t{s % 4}\n" for s in range(29)))
    put("yahoo/test_0.txt", "".join(f"4\t{song}\t5\n" for song in range(19, 29)))
    assert [song for user, song in ratings("yahoo") if user == 4] == list(range(29))


def test_too_many_yahoo_ratings_are_thinned_by_whole_users(yahoo, monkeypatch):
    monkeypatch.setattr(readers, "MOST_YAHOO_RATINGS", 70)
    assert sorted(ratings("yahoo").values()) == [1] * 20 + [3] * 20


@pytest.mark.parametrize("name", ["rcv1", "amazon"])
def test_multilabel_files_with_and_without_a_header(put, name):
    put(f"{name}/x_test.txt", "70 1:1 2:1\r\n3:1\r\n\r\n")
    put(f"{name}/train.txt", "4 9 100\n5,70,5 1:0.5 3:1 4:1 8:2\n 2:1\n\n0\n\n")
    assert list(topics(name).values()) == [{5, 70}, set(), set(), {0}, {70}, set()]
    assert load(name).topic_names == (0, 5, 70)


@pytest.mark.parametrize(("start", "end"), [("", "\n"), ("\ufeff", "\r\n\r\n")])
def test_libsvms_texts_give_their_labels_and_not_their_ids(put, start, end):
    put("rcv1/rcv1_topics_train.txt", f"{start}11\tC15 CCAT\tprofit up{end}12\t\tat 9:30{end}")
    put("rcv1/rcv1_topics_test.txt.bz2", bz2.compress(b"13\tGSPO\twon\tagain\n"))
    assert list(topics("rcv1").values()) == [{"C15", "CCAT"}, set(), {"GSPO"}]


def test_libsvms_copies_are_found_and_each_is_read_once(put):
    put("rcv1/a_train.svm", "1,2\t5:1\t6:1e-3\n")
    put("rcv1/a_train.svm.bz2", bz2.compress(b"1,2 5:1 6:1e-3\n"))
    put("rcv1/a_test.svm.bz2", bz2.compress(b"3 5:1\n"))
    assert list(topics("rcv1").values()) == [{1, 2}, {3}]


@pytest.mark.parametrize(
    ("name", "files", "message"),
    [
        ("rcv1", {"train.txt": "3 1 1\n0 0:1\n", "test.txt": ""}, "announces 3 items, but holds 1"),
        ("rcv1", {"train.txt": "0 0:1\n<html>", "test.txt": ""}, "line 2 of train.txt"),
        ("rcv1", {"train.txt": "", "test.txt": ""}, "no item has a topic"),
        ("rcv1", {"train.txt": "7 9\tsome text\n", "test.txt": ""}, "line 1 .* not like 3,17"),
        ("rcv1", {"train.txt": "7\tA\tb\n8\tB\n", "test.txt": ""}, "line 2 .* parted by tabs"),
        ("rcv1", {"train.txt": "7\tA\tb\r8\tB\tc\r", "test.txt": ""}, "parted by tabs"),
        ("rcv1", {"train.txt": "id\tlabels\ttext\n", "test.txt": ""}, "parted by tabs"),
        ("rcv1", {"train.txt": '7\t"A B"\tb\n', "test.txt": ""}, "parted by tabs"),
        ("rcv1", {"train.txt": "7\tA\tb\n", "test.svm": "1 1:1"}, "numbers and some are names"),
        ("rcv1", {"train.svm.bz2": "<html>", "test.svm": ""}, "Invalid data"),
        ("delicious", {"delicious.arff": ARFF[:-4]}, "page 2 is cut short"),
        ("beer", {"beeradvocate.json.gz": gzip.compress(b"{}\n", mtime=0)[:-9]}, "ended before"),
        ("beer", {"beeradvocate.json.gz": "{}"}, "Not a gzipped file"),
        ("beer", {"beeradvocate.json.gz": gzip.compress(b"{}\n", mtime=0)}, "no rating"),
        ("anime", {"anime.csv": "anime_id,genre\n1,A\n", "rating.csv": "a,b\n1,2\n"}, "user_id"),
    ],
)
def test_a_broken_file_is_named(put, name, files, message):
    for file, text in files.items():
        put(f"{name}/{file}", text)
    with pytest.raises(ValueError, match=f"{name} could not be read from .*{file}.*{message}"):
        load(name)


@pytest.mark.skipif(not SAMPLES.exists(), reason="needs files that are not ours to ship")
def test_original_files(put):
    put("anime/anime.csv", (SAMPLES / "anime.csv").read_bytes())
    put("anime/rating.csv", "user_id,anime_id,rating\n1,20,8\n")
    matrix = read("anime").topics
    assert (matrix.shape, (matrix.sum(axis=1) == 0).sum()) == ((12_294, 43), 62)
    yeast = readers.multilabel(SAMPLES / "yeast.libsvm")
    assert yeast.topics.shape[0] == 20
    assert [yeast.topic_names[c] for c in yeast.topics[[0]].indices] == [6, 7, 11, 12]
