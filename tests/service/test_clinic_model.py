from ninehertz import StatePeriod
from ninehertz.response.model import shipped_model
from tests.builders import document, on, power


def add(service, state, seed):
    chart = service.patient(dbs_start=on(6))
    lfp = power(18, responds_from=6 if state == "response" else None, seed=seed)
    chart.upload(document(lfp, code=chart.code))
    if state:
        chart.put_states([StatePeriod(state, on(12), on(17))])
    return chart


def test_an_admin_fits_a_model_activates_it_and_goes_back(own_service):
    service = own_service.start()
    admin = service.client("admin")
    assert "Too few patients" in admin.post("/models").json()["detail"]
    charts = [add(service, "persistent", seed) for seed in range(5)]
    refusal = admin.post("/models")
    assert (refusal.status_code, "both classes" in refusal.json()["detail"]) == (422, True)
    charts += [add(service, "response", seed) for seed in range(5, 8)]
    unlabelled = add(service, None, 8)
    before = charts[0].settled("status")

    path = f"/jobs/{admin.post('/models').json()['id']}"
    service.drain_jobs()

    shipped, own = admin.get("/models").json()
    assert (own["version"], own["n_patients"]) == (admin.get(path).json()["subject_id"], 8)
    assert (shipped["active"], own["active"]) == (True, False)
    assert own["held_out"]["as_served"]["auroc"] > 0.9
    assert own["shipped_on_same_patients"]["n_days"] == 8 * 6
    assert charts[0].json("status") == before

    admin.post(f"/models/{own['version']}/activate").raise_for_status()

    trained, other = charts[0].settled("status"), unlabelled.settled("status")
    assert trained["model"] == other["model"] == own["version"]
    assert [each["trained_on_patient"] for each in (before, trained, other)] == [False, True, False]
    assert "helped train" in trained["reasons"][-1]
    assert "8 simulated patients" in trained["standing"]
    assert charts[0].json("status", as_of=on(15))["model"] == own["version"]

    assert own["version"] in service.run("model", "fit").stdout.splitlines()[-1]
    assert service.run("model", "activate", shipped_model().version).returncode == 0
    assert charts[0].settled("status") == before
    assert admin.post("/models/absent/activate").status_code == 404
