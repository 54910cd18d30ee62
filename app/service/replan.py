"""Planning the rest of a job's work again, as a new job."""

from app.documents.parsing import parse
from app.engine.problem import as_document
from app.engine.replanning import NoWorkLeftError
from app.formats.json_file import decode_json
from app.runtime.settings import Settings
from app.service.exports import solved
from app.service.requests import ReplanRequest
from app.service.submit import Work, idempotency_of, queue_job
from app.store import jobs
from app.store.database import Database
from app.store.errors import ConflictError
from app.store.packing import pack, pack_text
from app.store.records import Job


def replan_job(
    database: Database, body: bytes, job_id: str, key: str | None, owner: str, settings: Settings
) -> Job:
    document = decode_json(body)
    request = parse(ReplanRequest, document)

    def work() -> Work:
        job = jobs.get_job(database, job_id, owner)
        problem, instance, solution = solved(database, job, owner)
        try:
            left, plan = problem.work_left(instance, problem.read_plan(solution.plan), request)
        except NoWorkLeftError as error:
            raise ConflictError(str(error)) from None
        return Work(
            problem,
            pack(as_document(left)),
            pack_text(plan.model_dump_json(exclude_unset=True)),
            job.name,
            job.id,
        )

    return queue_job(database, request, work, idempotency_of(key, [job_id, document]), owner, settings)
