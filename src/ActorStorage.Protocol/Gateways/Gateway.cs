using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Gateways;

/// <summary>Stores, retrieves and deletes files for clients. It keeps nothing but the transfers under way.</summary>
internal sealed class Gateway(ProtocolSettings settings, IMachineContext context) : IMachine
{
    private readonly CatalogCaller _caller = new(settings, context);
    private readonly StripeFetcher _fetcher = new(settings, context);
    private readonly Dictionary<long, Transfer> _transfers = [];

    public void Receive(NodeId from, Message message)
    {
        switch (message)
        {
            case ClientRequest request:
                Serve(request);
                break;
            case Close close when _transfers.Remove(close.Started, out var transfer):
                transfer.Close();
                break;
            case PieceStored stored:
                (_transfers.GetValueOrDefault(stored.Request) as Upload)?.Receive(from, stored);
                break;
            case PieceRead piece:
                _fetcher.Receive(from, piece);
                break;
            case Reply reply:
                _caller.Receive(reply);
                break;
            case Resume:
                _caller.Resume();
                break;
        }
    }

    private void Serve(ClientRequest request)
    {
        switch (request)
        {
            case StartPut:
                Open(new Upload(settings, context, _caller, request.Request)).Begin();
                break;
            case PutStripe stripe when Find<Upload>(stripe.Put) is { } upload:
                upload.Store(stripe);
                break;
            case FinishPut finish when Find<Upload>(finish.Put) is { } upload:
                upload.Finish(finish);
                break;
            case StartGet get:
                Open(new Download(settings, context, _caller, _fetcher, request.Request)).Begin(get.Name);
                break;
            case GetStripe stripe when Find<Download>(stripe.Get) is { } download:
                download.Fetch(stripe);
                break;
            case Remove remove:
                OpenPlain(request).Remove(remove.Name);
                break;
            case JoinParts join:
                OpenPlain(request).Relay(new Link(join.Name, join.Parts, join.Attributes));
                break;
            case ListFiles list:
                OpenPlain(request).Relay(new ListCatalog(list.First, list.Most));
                break;
            default:
                context.Send(NodeId.Client, new Answer(request.Request, ErrorCode.Unavailable));
                break;
        }
    }

    private Transfer OpenPlain(ClientRequest request) => Open(new Transfer(context, _caller, request.Request));

    private T Open<T>(T transfer)
        where T : Transfer
    {
        _transfers[transfer.Id] = transfer;
        return transfer;
    }

    private T? Find<T>(long id)
        where T : Transfer => _transfers.GetValueOrDefault(id) as T;
}
