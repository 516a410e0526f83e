using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Gateways;

/// <summary>A get. When a stripe cannot be had, it asks the supernode whether the pieces have moved.</summary>
internal sealed class Download(
    ProtocolSettings settings, IMachineContext context, CatalogCaller caller, StripeFetcher fetcher, long id)
    : Transfer(context, caller, id)
{
    private const int MostTries = 4;

    private StoredFile? _file;
    private IReadOnlyList<Source[]> _sources = [];
    private IAlarm? _renewal;

    public void Begin(string name) => Call(new OpenRead(Lease, name, Version: 0), reply =>
    {
        (_file, _sources) = (reply.File, reply.Sources);
        if (_file is not null)
            (_renewal = Context.NewAlarm(Renew)).Set(settings.Lease * 0.25);
        Answer(new(Id, reply.Refusal, _file));
    });

    public void Fetch(GetStripe request, int tries = 1)
    {
        var (blob, sources) = (_file!.Blobs[request.Part], _sources[request.Part]);
        fetcher.Fetch(blob.Id, blob.Length, request.Stripe, sources, onlyIndex: null, stripe =>
        {
            if (stripe.Result == FetchResult.Complete)
                Answer(new(request.Request) { Bytes = stripe.Bytes() });
            else if (!IsClosed)
                Reopen(found =>
                {
                    if (found && tries < MostTries && (tries == 1 || !sources.SequenceEqual(_sources[request.Part])))
                        Fetch(request, tries + 1);
                    else
                        Answer(new(request.Request,
                            found && stripe.Result == FetchResult.TooFewPieces ? Refusal.Lost : Refusal.Unavailable));
                });
        });
    }

    public override void Close()
    {
        _renewal?.Cancel();
        base.Close();
    }

    private void Renew() => Reopen(_ => _renewal!.Set(settings.Lease * 0.25));

    private void Reopen(Action<bool> then) => Call(new OpenRead(Lease, _file!.Name, _file.Version), reply =>
    {
        var found = reply.File?.Version == _file.Version;
        if (found)
            _sources = reply.Sources;
        then(found);
    });
}
