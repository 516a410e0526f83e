using System.Xml.Linq;
using ActorStorage.Emulation.Clients;
using ActorStorage.S3.Bodies;
using ActorStorage.S3.Storage;
using Microsoft.AspNetCore.Http;
using static ActorStorage.S3.S3Xml;

namespace ActorStorage.S3.Operations;

/// <summary>PutObject, CopyObject, DeleteObject and DeleteObjects.</summary>
internal static class ObjectWrites
{
    private const int MostInBatch = 1000;
    private const int DeletesAtOnce = 16;

    public static async Task PutAsync(S3Call call)
    {
        if (call.Request.Parameter("partNumber") is not null)
            throw S3Exception.InvalidArgument("A part needs the uploadId of its upload.");
        var headers = ObjectHeaders.Of(call.Request);
        await using var body = RequestBodies.Open(call.Request, call.Caller);
        await Conditions.WriteAsync(call, () => call.StoreAsync(call.ObjectName, body, headers));
        call.Response.Headers.ETag = $"\"{body.ETag}\"";
        call.SendChecksum(body.Checksum);
    }

    public static async Task CopyAsync(S3Call call)
    {
        var replaces = call.Request.AmzHeader("x-amz-metadata-directive") switch
        {
            null or "COPY" => false,
            "REPLACE" => true,
            _ => throw S3Exception.InvalidArgument("x-amz-metadata-directive must be COPY or REPLACE."),
        };
        var algorithm = call.Request.AmzHeader(Uploads.AlgorithmHeader) is { } name
            ? ChecksumAlgorithm.Named(name)
            : null;
        using var source = await CopySource.OpenAsync(call);
        if (source.File.Name == call.ObjectName && !replaces && algorithm is null)
            throw S3Exception.InvalidRequest(
                "An object can be copied onto itself only to replace its metadata or checksum."
            );
        var headers = replaces ? ObjectHeaders.Of(call.Request) : source.File.Headers();
        var file = await Conditions.WriteAsync(call, () =>
            CopySource.StoreAsync(
                call,
                source,
                (0, source.File.Length),
                call.ObjectName,
                headers,
                algorithm ?? source.File.Checksum()?.Algorithm
            )
        );
        await call.SendAsync("CopyObjectResult", CopySource.Describe(file));
    }

    public static async Task DeleteAsync(S3Call call)
    {
        await Conditions.WriteAsync(call, async () =>
        {
            await call.Store.RemoveAsync(call.ObjectName, call.Cancellation);
            return true;
        });
        call.Response.StatusCode = StatusCodes.Status204NoContent;
    }

    public static async Task DeleteManyAsync(S3Call call)
    {
        var document = await RequestBodies.ReadDocumentAsync(
            call.Request,
            call.Caller,
            Checksum.StatedIn(call.Request)
        );
        var objects = document?.Children("Object").ToList() ?? [];
        if (objects.Count is 0 or > MostInBatch || objects.Exists(one => one.Text("Key") is null or ""))
            throw S3Exception.MalformedXml($"The body must list 1 to {MostInBatch} objects, each with a key.");
        var quiet = "true".Equals(document!.Text("Quiet")?.Trim(), StringComparison.OrdinalIgnoreCase);
        var outcomes = new List<(string Key, S3Exception? Error)>();
        foreach (var batch in objects.Chunk(DeletesAtOnce))
        {
            // A cluster that has stopped answering would make every further key wait its turn to fail.
            var stalled = outcomes.Select(outcome => outcome.Error).LastOrDefault(error => error?.Status == 503);
            outcomes.AddRange(
                await Task.WhenAll(
                    batch.Select(async one => (one.Text("Key")!, stalled ?? await TryDeleteAsync(call, one)))
                )
            );
        }
        if (outcomes.TrueForAll(outcome => outcome.Error?.Status == 503))
            throw outcomes[0].Error!;
        await call.SendAsync(
            "DeleteResult",
            outcomes.Where(outcome => outcome.Error is not null || !quiet).Select(DescribeDeletion)
        );
    }

    private static XElement DescribeDeletion((string Key, S3Exception? Error) outcome)
    {
        var key = Element("Key", outcome.Key);
        return outcome.Error is { } error
            ? Element("Error", key, Element("Code", error.Code), Element("Message", error.Message))
            : Element("Deleted", key);
    }

    private static async Task<S3Exception?> TryDeleteAsync(S3Call call, XElement listed)
    {
        var condition = listed.Text("ETag") ?? listed.Text("Size") ?? listed.Text("LastModifiedTime");
        if (condition is not null || listed.Text("VersionId") is not (null or "null"))
            return S3Exception.NotImplemented("versions and conditions in a batch");
        try
        {
            var name = call.NameOf(call.Request.Bucket, listed.Text("Key")!);
            using var held = await call.Store.Locks.TakeAsync(name, exclusive: false, call.Cancellation);
            await call.Store.RemoveAsync(name, call.Cancellation);
            return null;
        }
        catch (IOException failure) when (failure is S3Exception or StorageException)
        {
            return failure as S3Exception ?? S3Exception.From((StorageException)failure);
        }
    }
}
