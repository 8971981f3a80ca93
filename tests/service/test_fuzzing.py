from tests.service.fuzzing import fuzz


def test_schemathesis_finds_no_server_error(own_service):
    options = ("--seed", "1", "--max-examples", "4", "--phases", "examples,fuzzing", "--no-shrink")

    run, reached = fuzz(own_service.start(workers=0), *options)

    assert run.returncode == 0, run.stdout + run.stderr
    assert len(reached) > 20
    assert "Traceback" not in own_service.log.read_text()
