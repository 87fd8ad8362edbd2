"""Ways in: the first curator, new users, passwords and tokens."""

from django.test import Client

from fatigue_db.accounts.invitations import new_first_curator_path
from fatigue_db.accounts.models import ApiToken, User
from tests.support import PASSWORD, page_of, text_of

NEW_CURATOR = {"username": "first", "password1": PASSWORD, "password2": PASSWORD}


def status_with(token):
    return Client().get("/api/v1/series/", headers={"Authorization": f"Token {token}"}).status_code


def test_the_first_curator_link_works_once(visitor):
    assert not User.objects.exists()
    link = new_first_curator_path()
    weak = visitor.post(link, NEW_CURATOR | {"password1": "123", "password2": "123"})
    assert "too short" in text_of(page_of(weak))
    assert visitor.post(link, NEW_CURATOR)["Location"] == "/"
    assert visitor.get("/users/").status_code == 200
    assert Client().post(link, NEW_CURATOR | {"username": "second"}).status_code == 404
    assert [(user.username, user.role) for user in User.objects.all()] == [("first", "curator")]


def test_a_newer_link_replaces_an_older(visitor):
    old, new = new_first_curator_path(), new_first_curator_path()
    assert (visitor.get(old).status_code, visitor.get(new).status_code) == (404, 200)


def test_the_link_is_void_once_there_is_a_curator(visitor, curator):
    assert visitor.get(new_first_curator_path()).status_code == 404


def test_signing_in_and_out(visitor, user):
    wrong = visitor.post("/sign-in/", {"username": "researcher", "password": "wrong"})
    assert "correct username and password" in text_of(page_of(wrong))
    right = {"username": "Researcher", "password": PASSWORD, "next": "/series/"}
    assert visitor.post("/sign-in/", right)["Location"] == "/series/"
    assert visitor.get("/series/").status_code == 200
    visitor.post("/sign-out/")
    assert visitor.get("/series/").status_code == 302


def test_a_new_user_chooses_a_password_through_a_one_time_link(curator, visitor):
    added = curator.post("/users/", {"username": "typist", "role": "contributor"})
    link = text_of(page_of(added).find(id="link"))
    form_address = visitor.get(link)["Location"]
    visitor.post(form_address, {"new_password1": PASSWORD, "new_password2": PASSWORD})
    assert "typist, a contributor" in text_of(page_of(visitor.get("/account/")))
    assert "has been used or has expired" in text_of(page_of(Client().get(link)))


def test_a_name_is_taken_in_any_case(curator):
    refused = curator.post("/users/", {"username": "KEEPER", "role": "reader"})
    assert "already exists" in text_of(page_of(refused))


def test_the_last_curator_stays_one(curator):
    keeper = User.objects.get()
    for change in ({"role": "reader", "is_active": "on"}, {"role": "curator"}):
        answer = curator.post(f"/users/{keeper.pk}/access/", change, follow=True)
        assert "only curator" in text_of(page_of(answer))
    assert User.objects.active_curators().count() == 1


def test_changing_a_password(reader, user):
    new = {"new_password1": "another-crack-36", "new_password2": "another-crack-36"}
    reader.post("/account/password/", {"old_password": PASSWORD, **new})
    user.refresh_from_db()
    assert user.check_password("another-crack-36")


def test_a_token_is_shown_once_stored_hashed_and_revocable_by_its_owner(reader, curator):
    token = text_of(page_of(reader.post("/account/", {"label": "notebook"})).find(id="token"))
    assert token not in str(list(ApiToken.objects.values())) + text_of(
        page_of(reader.get("/account/"))
    )
    revoke = f"/account/tokens/{ApiToken.objects.get().pk}/revoke/"
    assert curator.post(revoke).status_code == 404
    assert status_with(token) == 200
    reader.post(revoke)
    assert status_with(token) == 401


def test_a_deactivated_user_loses_session_and_tokens(curator, reader, user):
    token = ApiToken.issue(user)
    curator.post(f"/users/{user.pk}/access/", {"role": "reader"})
    assert (status_with(token), reader.get("/").status_code) == (401, 302)
